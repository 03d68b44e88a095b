/**
 * A site's data as one immutable value: its declarations joined with the catalog.
 * Tables carry their fields and rules; resources say which tables clients may reach.
 */
@NullMarked
package dev.basil.model;

import org.jspecify.annotations.NullMarked;
