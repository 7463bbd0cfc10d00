// The pane as a plain page, without Office.

import { startPane } from "./pane/pane.js";

startPane();
