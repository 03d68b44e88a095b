/**
 * Log formats, log output and request traces. Line breaks in a message are escaped, so a client or script cannot forge
 * a log line.
 */
@NullMarked
package dev.basil.platform.log;

import org.jspecify.annotations.NullMarked;
