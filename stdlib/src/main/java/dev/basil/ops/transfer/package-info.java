/** Moves a whole table to or from a file, in constant memory. */
@NullMarked
package dev.basil.ops.transfer;

import org.jspecify.annotations.NullMarked;
