/** Reads and writes rows. Every protocol calls {@code service}, which uses {@code read} and {@code write}. */
@NullMarked
package dev.basil.engine;

import org.jspecify.annotations.NullMarked;
