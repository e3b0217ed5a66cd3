//! XML, read without expanding or fetching entities.
