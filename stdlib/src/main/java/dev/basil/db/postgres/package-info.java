/**
 * PostgreSQL: its pool, its catalog, its dialect and its errors.
 * The other stages speak of values in its spelling, so there is little to translate.
 */
@NullMarked
package dev.basil.db.postgres;

import org.jspecify.annotations.NullMarked;
