/**
 * Who is calling, and the gates that let a caller in or keep them out.
 * Rules about single rows and fields are conditions, and belong to the model.
 */
@NullMarked
package dev.basil.model.access;

import org.jspecify.annotations.NullMarked;
