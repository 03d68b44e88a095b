/**
 * Code that knows nothing of tables or HTTP: the error catalogue, JSON and text, threads and pools.
 */
@NullMarked
package dev.basil.util;

import org.jspecify.annotations.NullMarked;
