"""One schema for review.sqlite and for a project's database, on SQLite and PostgreSQL."""
