/**
 * The exception for errors that are reported to callers, and the catalogue of its codes. Every other package may depend
 * on this one.
 */
@NullMarked
package dev.basil.util.error;

import org.jspecify.annotations.NullMarked;
