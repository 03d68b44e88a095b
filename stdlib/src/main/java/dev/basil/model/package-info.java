/**
 * A site's data model as one immutable value, built from its declarations and the database catalog. Tables carry their
 * fields and rules, and resources determine which tables clients may access.
 */
@NullMarked
package dev.basil.model;

import org.jspecify.annotations.NullMarked;
