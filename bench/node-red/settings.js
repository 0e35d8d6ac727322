// Node.js leaves Nagle's algorithm on, and Go turns it off. It could hold a message back for 40 ms.
const net = require("net");
const connect = net.createConnection;
net.createConnection = net.connect = (...args) => connect(...args).setNoDelay(true);

module.exports.functionGlobalContext = {members: require("./members.json"), randomUUID: require("crypto").randomUUID};
