/**
 * The protocols, one to a package. They know nothing of each other, and reach rows only through {@link
 * dev.basil.engine.service.ResourceService}.
 */
@NullMarked
package dev.basil.api;

import org.jspecify.annotations.NullMarked;
