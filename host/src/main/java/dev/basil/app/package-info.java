/**
 * Assembles everything: reads the settings file, starts the server, and runs the commands.
 */
@NullMarked
package dev.basil.app;

import org.jspecify.annotations.NullMarked;
