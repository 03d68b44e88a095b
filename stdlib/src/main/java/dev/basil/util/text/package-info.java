/**
 * Reads and writes the text formats that all packages share: JSON, charsets, durations and options. Numbers never lose
 * digits.
 */
@NullMarked
package dev.basil.util.text;

import org.jspecify.annotations.NullMarked;
