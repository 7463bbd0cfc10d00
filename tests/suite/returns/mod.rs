//! Hard fits of the return models, and the further parts of Hardy's paper.

mod corpus;
