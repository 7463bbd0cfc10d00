//! Tables as publishers lay them out.
