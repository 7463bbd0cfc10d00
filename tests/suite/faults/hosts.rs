//! Users' files and the programs that host the library.
