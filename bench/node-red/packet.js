// The body of a function node: a packet from the serial port becomes a swipe or a response.
const packet = /@(\d+)\/0:(?:T:(N?ACK) (\d+ \d+ \d+ \d+ \d+)|(.*))\r\n/.exec(msg.payload);
if (!packet) return null;
const [, did, listed, tag, reply] = packet;
if (!tag) return {topic: `node-red/${did}/response`, payload: {ok: reply !== "NACK", result: reply}};

let uid = "";
for (const byte of tag.split(" ")) {
    let reversed = 0;
    for (let bit = 0; bit < 8; bit++) reversed |= ((byte >> bit) & 1) << (7 - bit);
    uid += reversed.toString(16).toUpperCase().padStart(2, "0");
}
const member = global.get("members")[uid];
msg.topic = `node-red/${did}/events/swipe`;
msg.payload = {
    type: "swipe", id: global.get("randomUUID")(), time: new Date().toISOString(),
    did: +did, reader_name: `Reader ${did}`,
    tag, uid, card: String(parseInt(uid.slice(2), 16)).padStart(10, "0"), credential: `em4100:${uid}`,
    person: member?.person, person_name: member?.name,
    stored: listed === "ACK", granted: !!member, reason: member ? "allowed" : "unknown",
};
return msg;
