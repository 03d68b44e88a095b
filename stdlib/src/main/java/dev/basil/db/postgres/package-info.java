/**
 * PostgreSQL: its pool, its catalog, its dialect, its migrations and its errors. The rest of Basil writes values in
 * PostgreSQL's text forms, so there is little to translate.
 */
@NullMarked
package dev.basil.db.postgres;

import org.jspecify.annotations.NullMarked;
