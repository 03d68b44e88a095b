/** Gzip and deflate for data that arrives in pieces, with a bound on the output of each step. */
@NullMarked
package dev.basil.runtime.compression;

import org.jspecify.annotations.NullMarked;
