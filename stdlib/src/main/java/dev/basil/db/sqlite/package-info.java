/**
 * SQLite: its connections, its catalog, and the dialect and functions that give it PostgreSQL's meaning.
 * Only {@link dev.basil.db.sqlite.SqliteDatabase} is seen from outside.
 */
@NullMarked
package dev.basil.db.sqlite;

import org.jspecify.annotations.NullMarked;
