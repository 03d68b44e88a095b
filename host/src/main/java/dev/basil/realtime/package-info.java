/** Keeps the open subscriptions, and sends each the changes that it may see. */
@NullMarked
package dev.basil.realtime;

import org.jspecify.annotations.NullMarked;
