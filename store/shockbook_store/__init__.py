"""A signed, hash-chained event log with content-addressed tables. It knows nothing about finance."""
