// What excel/package writes into catalogue.js, from the library's own catalogue.

export interface Argument {
  name: string;
  kind: string;
  required: boolean;
  default: string;
  example: string;
  help: string;
  /** Values to offer. Others may be typed. */
  choices: string[];
}

export interface Option {
  name: string;
  default: string;
  choices: string[];
  help: string;
}

export interface Described {
  name: string;
  category: string;
  help: string;
  arguments: Argument[];
  options: Option[];
}

/** Some scenarios, with the sum of their last bits on every other platform. */
export interface Fingerprint {
  arguments: (string | number)[];
  sum: number;
}

export const functions: Described[];
/** The names of those that most users need, in order. */
export const first: string[];
export const fingerprints: Fingerprint[];
export const templates: { file: string; title: string; help: string }[];
