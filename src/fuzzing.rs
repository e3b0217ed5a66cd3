//! What the fuzz targets call: each reader, fed with arbitrary bytes.
