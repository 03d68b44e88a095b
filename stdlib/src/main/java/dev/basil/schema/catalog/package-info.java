/**
 * Describes the database's relations, columns, types, keys and functions, and the relationships derived from them.
 * These are plain values that are the same for both databases.
 */
@NullMarked
package dev.basil.schema.catalog;

import org.jspecify.annotations.NullMarked;
