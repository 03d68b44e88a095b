/**
 * SQLite: its connections, its catalog, its migrations, and the dialect and functions that give it PostgreSQL's
 * meaning. Only {@link dev.basil.db.sqlite.SqliteDriver} is public.
 */
@NullMarked
package dev.basil.db.sqlite;

import org.jspecify.annotations.NullMarked;
