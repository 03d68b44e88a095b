/** Serves Basil's own browser files: the console, and in {@code dev} the script that reloads a page on save. */
@NullMarked
package dev.basil.api.console;

import org.jspecify.annotations.NullMarked;
