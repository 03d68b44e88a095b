/**
 * Copies a whole database to another, which may be of a different kind. It works from the catalog, below the site's
 * declarations, so no rule or hook applies and Basil's own tables are copied like any other.
 */
@NullMarked
package dev.basil.ops.copy;

import org.jspecify.annotations.NullMarked;
