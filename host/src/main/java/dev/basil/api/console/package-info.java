/** What Basil itself sends to a browser: the console's files, and in {@code dev} the script that reloads a page on save. */
@NullMarked
package dev.basil.api.console;

import org.jspecify.annotations.NullMarked;
