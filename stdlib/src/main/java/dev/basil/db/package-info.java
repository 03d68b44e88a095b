/**
 * Runs SQL: connections, transactions and the translation of database errors.
 * A {@link dev.basil.db.Session} is one request's use of the database; the drivers live in their own packages.
 */
@NullMarked
package dev.basil.db;

import org.jspecify.annotations.NullMarked;
