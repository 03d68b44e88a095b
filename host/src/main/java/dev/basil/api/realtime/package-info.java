/** Keeps the open subscriptions, and sends each the changes that it may see. */
@NullMarked
package dev.basil.api.realtime;

import org.jspecify.annotations.NullMarked;
