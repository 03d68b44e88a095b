/** Certificates: read from PEM files for the server, and made for trying TLS out. */
@NullMarked
package dev.basil.web.tls;

import org.jspecify.annotations.NullMarked;
