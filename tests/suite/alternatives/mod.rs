//! The further parts of the volatility paper and of Blanchard's thesis.
