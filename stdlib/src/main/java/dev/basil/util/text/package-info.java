/**
 * Reading and writing the text formats that every stage shares: JSON, charsets, durations and options.
 * Numbers keep their digits throughout.
 */
@NullMarked
package dev.basil.util.text;

import org.jspecify.annotations.NullMarked;
