"""What stresses tell a builder: how exact the parts must be, and what they must carry."""
