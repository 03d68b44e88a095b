/**
 * Rows as comma-separated text.
 */
@NullMarked
package dev.basil.csv;

import org.jspecify.annotations.NullMarked;
