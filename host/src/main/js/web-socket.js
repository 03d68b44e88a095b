/** Some clients, such as Supabase's, look for this class as they start, though most scripts never make them connect. */
export class WebSocket {
  constructor() {
    throw new Error("WebSocket is not available in Basil: scripts cannot reach sockets. Use fetch.");
  }
}
