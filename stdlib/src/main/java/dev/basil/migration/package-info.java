/**
 * Brings the database to what the site declares, and Basil's own tables to this release's format.
 * It only ever adds: dropping and retyping are for migrations that a person has read.
 */
@NullMarked
package dev.basil.migration;

import org.jspecify.annotations.NullMarked;
