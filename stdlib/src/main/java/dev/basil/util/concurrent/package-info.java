/**
 * The request pool, background threads, and waits for the disk and the network.
 * Every thread is a named daemon, and survives a task that fails.
 */
@NullMarked
package dev.basil.util.concurrent;

import org.jspecify.annotations.NullMarked;
