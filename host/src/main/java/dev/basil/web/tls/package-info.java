/** Reads the server's certificate from PEM files, and generates self-signed ones for trying out TLS. */
@NullMarked
package dev.basil.web.tls;

import org.jspecify.annotations.NullMarked;
