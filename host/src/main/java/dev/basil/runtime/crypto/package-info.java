/** The operations behind {@code crypto.subtle}. They keep no state: a key is passed as its bytes. */
@NullMarked
package dev.basil.runtime.crypto;

import org.jspecify.annotations.NullMarked;
