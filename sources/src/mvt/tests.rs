//! Tiles that are odd, cut or corrupt.
