//! Finds and decodes 389 Directory Server access logs and pairs their operations.
