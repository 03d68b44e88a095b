/**
 * Turns a folder of modules into one immutable site: its routes and its tables.
 * A reload makes a new one; requests in flight finish on the old.
 */
@NullMarked
package dev.basil.runtime.site;

import org.jspecify.annotations.NullMarked;
