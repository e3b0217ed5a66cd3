//! Station folders.
