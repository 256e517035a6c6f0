"""The one way in: from files, frames and arrays to exact columns and rows."""
