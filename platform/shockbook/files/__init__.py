"""The one reader of users' tables and scenario files, and safe writing."""
