/**
 * What every part of the host uses: the records that settings are read into, and the log.
 */
@NullMarked
package dev.basil.platform;

import org.jspecify.annotations.NullMarked;
