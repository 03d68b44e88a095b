/** The HTTP exchanges behind a script's {@code fetch}, with bodies that stream in both directions. */
@NullMarked
package dev.basil.runtime.fetch;

import org.jspecify.annotations.NullMarked;
