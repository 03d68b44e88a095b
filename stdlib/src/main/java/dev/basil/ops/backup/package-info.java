/**
 * Backups: a folder that holds a copy of the database, and a manifest by which to know that the copy is whole.
 */
@NullMarked
package dev.basil.ops.backup;

import org.jspecify.annotations.NullMarked;
