/**
 * Work on a database as a whole: migrations, entities, backups, and the import and export of files.
 */
@NullMarked
package dev.basil.ops;

import org.jspecify.annotations.NullMarked;
