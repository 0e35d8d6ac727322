// The body of a function node: a command gets its reader's prefix.
msg.payload = `@0/${msg.topic.split("/")[1]}:${msg.payload}\r`;
return msg;
