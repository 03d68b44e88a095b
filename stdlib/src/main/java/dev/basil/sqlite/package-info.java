/**
 * SQLite: its connections, its catalog, and the dialect and functions that give it PostgreSQL's meaning.
 * Only {@link dev.basil.sqlite.SqliteDatabase} is seen from outside.
 */
@NullMarked
package dev.basil.sqlite;

import org.jspecify.annotations.NullMarked;
