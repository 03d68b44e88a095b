/**
 * What the database holds: relations, columns, types, keys and functions, and the relationships that follow from them.
 * Pure values, the same for both databases.
 */
@NullMarked
package dev.basil.schema.catalog;

import org.jspecify.annotations.NullMarked;
