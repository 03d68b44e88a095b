/**
 * The log's format.
 * Whatever a client or script puts in a message stays on that message's line.
 */
@NullMarked
package dev.basil.platform.log;

import org.jspecify.annotations.NullMarked;
