/**
 * Brings the database to what the site declares, and Basil's own tables to this release's format.
 * A load only adds: dropping and retyping take a migration, or an admin's change to an entity.
 */
@NullMarked
package dev.basil.ops.migration;

import org.jspecify.annotations.NullMarked;
