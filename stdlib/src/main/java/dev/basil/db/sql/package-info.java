/**
 * The one SQL renderer, and the seam behind which the two dialects differ.
 * It is pure: plans go in, and text with its bindings comes out.
 */
@NullMarked
package dev.basil.db.sql;

import org.jspecify.annotations.NullMarked;
